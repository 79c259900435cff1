"""Heavy-tailed gamma activity, followed by a recurrent classifier (Furui et al. 2024)."""
