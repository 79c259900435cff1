"""A multiresolution convolutional network with an anomaly gate, and its two baselines."""
