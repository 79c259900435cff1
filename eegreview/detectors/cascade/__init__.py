"""Anomaly screening, artifact rejection and Riemannian potatoes (Hassan and others, 2024)."""
