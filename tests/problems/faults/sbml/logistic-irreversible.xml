<?xml version="1.0" encoding="UTF-8"?>
<!-- The law is negative above K = 100.5, near which X settles. -->
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
<model id="m" substanceUnits="item" extentUnits="item">
<listOfCompartments>
  <compartment id="c" size="1" constant="true"/>
</listOfCompartments>
<listOfSpecies>
  <species id="X" compartment="c" initialConcentration="10" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
</listOfSpecies>
<listOfParameters>
  <parameter id="r" value="1" constant="true"/>
  <parameter id="K" value="100.5" constant="true"/>
</listOfParameters>
<listOfReactions>
  <reaction id="R0" reversible="false"><listOfProducts><speciesReference species="X" stoichiometry="1" constant="true"/></listOfProducts><kineticLaw><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><apply><times/><ci>r</ci><ci>X</ci></apply><apply><minus/><cn>1</cn><apply><divide/><ci>X</ci><ci>K</ci></apply></apply></apply></math></kineticLaw></reaction>
</listOfReactions>
</model>
</sbml>
