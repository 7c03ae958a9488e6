"""What a user gives, checked.

`checks` turns typed tables into arrays, and `classes` reads the class labels. A side's entities are
drawn from a `sample`, or are an `existing` population. `zones` holds what is given zone by zone.
"""
