# Each folder here decides from the options whether it is built.
