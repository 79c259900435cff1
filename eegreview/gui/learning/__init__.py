"""Learning a patient inside the review: the offer, the job, and what the model looks for."""
