"""The interlocking's further contract, for the equipment that only some sites have."""
