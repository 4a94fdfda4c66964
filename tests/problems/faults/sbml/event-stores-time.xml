<?xml version="1.0" encoding="UTF-8"?>
<!-- The event stores the time 1, so the mean of A(5) is 100 exp(-1) = 36.8. -->
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
<model id="m" substanceUnits="item" extentUnits="item">
<listOfCompartments>
  <compartment id="c" size="1" constant="true"/>
</listOfCompartments>
<listOfSpecies>
  <species id="A" compartment="c" initialConcentration="100" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
</listOfSpecies>
<listOfParameters>
  <parameter id="k" value="1" constant="true"/>
  <parameter id="tl" value="0" constant="false"/>
</listOfParameters>
<listOfReactions>
  <reaction id="R0" reversible="false"><listOfReactants><speciesReference species="A" stoichiometry="1" constant="true"/></listOfReactants><kineticLaw><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><apply><times/><ci>k</ci><ci>A</ci></apply><piecewise><piece><cn>1</cn><apply><lt/><apply><minus/><csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time">t</csymbol><ci>tl</ci></apply><cn>0.5</cn></apply></piece><otherwise><cn>0</cn></otherwise></piecewise></apply></math></kineticLaw></reaction>
</listOfReactions>
<listOfEvents>
  <event id="E0" useValuesFromTriggerTime="true"><trigger initialValue="true" persistent="true"><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><geq/><csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time">t</csymbol><cn>1</cn></apply></math></trigger><listOfEventAssignments>
  <eventAssignment variable="tl"><math xmlns="http://www.w3.org/1998/Math/MathML"><csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time">t</csymbol></math></eventAssignment>
</listOfEventAssignments>
</event>
</listOfEvents>
</model>
</sbml>
