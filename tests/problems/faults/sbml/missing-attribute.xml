<?xml version="1.0" encoding="UTF-8"?>
<!-- The compartment lacks its flag 'constant'. The mean of A(1) is 100 exp(-1) = 36.8. -->
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
<model id="m" substanceUnits="item" extentUnits="item">
<listOfCompartments>
  <compartment id="c" size="1"/>
</listOfCompartments>
<listOfSpecies>
  <species id="A" compartment="c" initialConcentration="100" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
</listOfSpecies>
<listOfParameters>
  <parameter id="k" value="1" constant="true"/>
</listOfParameters>
<listOfReactions>
  <reaction id="R0" reversible="false"><listOfReactants><speciesReference species="A" stoichiometry="1" constant="true"/></listOfReactants><kineticLaw><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>k</ci><ci>A</ci></apply></math></kineticLaw></reaction>
</listOfReactions>
</model>
</sbml>
