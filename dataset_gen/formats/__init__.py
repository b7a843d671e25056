"""Reading and writing scenarios: our JSON, RinSim's files, benchmark instances and tables."""
