"""The estimate of the number of trends, and what is run on it afterwards."""
