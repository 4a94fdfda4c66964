<?xml version="1.0" encoding="UTF-8"?>
<!-- A(t) = 0.4 exp(-t) mole, which whole molecules round to 0 unless they are scaled. -->
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
<model id="m" substanceUnits="mole" extentUnits="mole">
<listOfCompartments>
  <compartment id="c" size="1" constant="true"/>
</listOfCompartments>
<listOfSpecies>
  <species id="A" compartment="c" initialConcentration="0.4" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
  <species id="B" compartment="c" initialConcentration="0" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
</listOfSpecies>
<listOfParameters>
  <parameter id="k" value="1" constant="true"/>
</listOfParameters>
<listOfReactions>
  <reaction id="R0" reversible="false"><listOfReactants><speciesReference species="A" stoichiometry="1" constant="true"/></listOfReactants><listOfProducts><speciesReference species="B" stoichiometry="1" constant="true"/></listOfProducts><kineticLaw><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>k</ci><ci>A</ci></apply></math></kineticLaw></reaction>
</listOfReactions>
</model>
</sbml>
