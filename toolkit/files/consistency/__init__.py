"""The checks that a schema cannot express, such as unique ids and known lanes.

They look at the data classes, so they serve a file and an instance made in Python alike.
"""
