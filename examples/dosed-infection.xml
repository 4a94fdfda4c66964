<?xml version="1.0" encoding="UTF-8"?>
<!-- Bacteria grow toward a capacity, and a drug kills them. A second inoculum arrives on day 3,
     and a colony that passes 40 is drained to 25. -->
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model id="infection" name="dosed infection" substanceUnits="item">
    <listOfCompartments>
      <compartment id="wound" size="1" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="bacteria" compartment="wound" initialAmount="6" hasOnlySubstanceUnits="true"
               boundaryCondition="false" constant="false"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="dose" value="0" constant="true"/>
    </listOfParameters>
    <listOfReactions>
      <reaction id="growth" reversible="true">
        <listOfProducts>
          <speciesReference species="bacteria" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><times/><ci>rate</ci><ci>bacteria</ci>
              <apply><minus/><cn>1</cn><apply><divide/><ci>bacteria</ci><ci>capacity</ci></apply></apply>
            </apply>
          </math>
          <listOfLocalParameters>
            <localParameter id="rate" value="0.8"/>
            <localParameter id="capacity" value="80"/>
          </listOfLocalParameters>
        </kineticLaw>
      </reaction>
      <reaction id="killing" reversible="false">
        <listOfReactants>
          <speciesReference species="bacteria" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><times/><apply><plus/><cn>0.3</cn><ci>dose</ci></apply><ci>bacteria</ci></apply>
          </math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
    <listOfEvents>
      <event id="inoculum" useValuesFromTriggerTime="true">
        <trigger initialValue="true" persistent="true">
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><geq/>
              <csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time">t</csymbol>
              <cn>3</cn>
            </apply>
          </math>
        </trigger>
        <listOfEventAssignments>
          <eventAssignment variable="bacteria">
            <math xmlns="http://www.w3.org/1998/Math/MathML">
              <apply><plus/><ci>bacteria</ci><cn>4</cn></apply>
            </math>
          </eventAssignment>
        </listOfEventAssignments>
      </event>
      <event id="drain" useValuesFromTriggerTime="true">
        <trigger initialValue="true" persistent="true">
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><gt/><ci>bacteria</ci><cn>40</cn></apply>
          </math>
        </trigger>
        <listOfEventAssignments>
          <eventAssignment variable="bacteria">
            <math xmlns="http://www.w3.org/1998/Math/MathML"><cn>25</cn></math>
          </eventAssignment>
        </listOfEventAssignments>
      </event>
    </listOfEvents>
  </model>
</sbml>
