"""Finding setpoints on the model of a net, by stepping the predictive method."""
