"""Covariances in the tangent space, and a multilayer perceptron (Altındiş and Yılmaz)."""
