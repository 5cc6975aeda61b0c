"""The sketches, panels, table layouts and generated sentences of georel's notebooks, one subpackage for each.

A view draws and words. It gets the notebook's results and model functions as arguments, and never restates the model.
"""
