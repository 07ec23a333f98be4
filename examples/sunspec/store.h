/* A controller's checkpoint in a file. Each function prints why it failed. */
#ifndef STORE_H
#define STORE_H

#include <sofo/sofo.h>
#include <stdbool.h>

/* Replaces the file in one move, so that a kill or a power cut leaves the old one or the new. */
bool store_save(const sofo_controller *controller, const char *path);

/* Resumes from the file. That there is none yet is no failure. */
bool store_load(sofo_controller *controller, const char *path);

#endif
