/* The program that requests, formulas and configurations refer to. */
#ifndef PLCVM_TESTS_FUZZ_PLANT_H
#define PLCVM_TESTS_FUZZ_PLANT_H

#include "model/program/program.h"
#include "platform/os/whole_file.h"

/* plant.st as a container, which is compiled once and lasts. */
struct file_contents plant_container(void);

/* A fresh copy, for the caller to destroy. */
struct program *plant_program(void);

#endif
