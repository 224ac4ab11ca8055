"""The programs of the wheel. The module itself is `ns.BmlrpHelper`, after `from ns import ns`."""
