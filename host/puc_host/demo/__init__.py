"""`puc demo`. Nothing else in the host uses the simulated rig."""
