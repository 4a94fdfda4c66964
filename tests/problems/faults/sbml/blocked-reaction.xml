<?xml version="1.0" encoding="UTF-8"?>
<!-- The law does not read H, so the reaction is blocked at H = 0 while the ODE reaches P(5) = 99.3. That needs a warning. -->
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
<model id="m" substanceUnits="item" extentUnits="item">
<listOfCompartments>
  <compartment id="c" size="1" constant="true"/>
</listOfCompartments>
<listOfSpecies>
  <species id="S" compartment="c" initialConcentration="100" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
  <species id="H" compartment="c" initialConcentration="0" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
  <species id="P" compartment="c" initialConcentration="0" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
</listOfSpecies>
<listOfParameters>
  <parameter id="k" value="1" constant="true"/>
</listOfParameters>
<listOfReactions>
  <reaction id="R0" reversible="false"><listOfReactants><speciesReference species="S" stoichiometry="1" constant="true"/><speciesReference species="H" stoichiometry="1" constant="true"/></listOfReactants><listOfProducts><speciesReference species="P" stoichiometry="1" constant="true"/></listOfProducts><kineticLaw><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>k</ci><ci>S</ci></apply></math></kineticLaw></reaction>
</listOfReactions>
</model>
</sbml>
