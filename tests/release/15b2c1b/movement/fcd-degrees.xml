<!-- <configuration><fcd-output.geo value="true"/></configuration> -->
<fcd-export>
<timestep time="0"><vehicle id="a" x="13.400000" y="52.500000" speed="13.6"/><vehicle id="b" x="13.402000" y="52.501000" speed="0"/></timestep>
<timestep time="10"><vehicle id="a" x="13.402000" y="52.500000" speed="13.6"/><vehicle id="b" x="13.402000" y="52.501000" speed="0"/></timestep>
</fcd-export>
