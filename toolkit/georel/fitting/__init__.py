"""Distribution fits, regression and bias statistics."""
