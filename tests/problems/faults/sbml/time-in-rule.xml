<?xml version="1.0" encoding="UTF-8"?>
<!-- The time reaches the rate through a rule. The mean of X(5) is 100 (1 - exp(-5)) = 99.3. -->
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
<model id="m" substanceUnits="item" extentUnits="item">
<listOfCompartments>
  <compartment id="c" size="1" constant="true"/>
</listOfCompartments>
<listOfSpecies>
  <species id="X" compartment="c" initialConcentration="0" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
</listOfSpecies>
<listOfParameters>
  <parameter id="b" value="0" constant="false"/>
</listOfParameters>
<listOfRules>
  <assignmentRule variable="b"><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><cn>100</cn><apply><exp/><apply><minus/><csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time">t</csymbol></apply></apply></apply></math></assignmentRule>
</listOfRules>
<listOfReactions>
  <reaction id="R0" reversible="false"><listOfProducts><speciesReference species="X" stoichiometry="1" constant="true"/></listOfProducts><kineticLaw><math xmlns="http://www.w3.org/1998/Math/MathML"><ci>b</ci></math></kineticLaw></reaction>
</listOfReactions>
</model>
</sbml>
