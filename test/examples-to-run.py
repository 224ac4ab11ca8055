"""The examples that ns-3's test.py runs. It looks for this file at this place in a module."""

# A command, whether to run it, and whether to run it under valgrind.
cpp_examples = [
    ("bmlrp-example", "True", "True"),
    ("bmlrp-gateway", "True", "True"),
    ("bmlrp-overhead --protocol=bmlrp", "True", "False"),
    ("bmlrp-compare --scenario=static-10", "True", "False"),
]

python_examples = [
    ("bmlrp-example.py", "True"),
]
