"""What the paper lacks: stages, whole launchers, sales and costs of ownership."""
