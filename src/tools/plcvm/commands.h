/* The commands of plcvm that have files of their own. With EXIT_STATUS_UNUSABLE, `error` says why.
 */
#ifndef PLCVM_PLCVM_COMMANDS_H
#define PLCVM_PLCVM_COMMANDS_H

#include "tools/plcvm/options.h"

enum exit_status command_run(const struct options *options, struct error *error);
enum exit_status command_benchmark(const struct options *options, struct error *error);
enum exit_status command_replay(const struct options *options, struct error *error);
enum exit_status command_retained(const struct options *options, struct error *error);
enum exit_status command_doctor(const struct options *options, struct error *error);

#endif
