"""The SunSpec host, against devices that share no code with it."""
