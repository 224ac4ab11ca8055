<?xml version="1.0" encoding="UTF-8"?>
<fcd-export>
  <timestep time="600.00"><vehicle id="a" x="0" y="5" speed="9"/><vehicle id="b&amp;c" x="100" y="5"/></timestep>
  <timestep time="604.00"><vehicle id="a" x="36" y="5"/><person id="p" x="50" y="20" z="3"/></timestep>
  <timestep time="608.00"><vehicle id="a" x="72" y="5"/><person id="p" x="54" y="20" z="3"/><container id="k" x="9" y="9"/></timestep>
</fcd-export>
