"""The orderly search: for one completion of each class, and under laws."""
