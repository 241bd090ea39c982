/* Explains the mistakes that editors and copying leave in YAML, which libyaml's own messages do not
 * name. */
#ifndef PLCVM_YAML_YAML_MISTAKES_H
#define PLCVM_YAML_YAML_MISTAKES_H

#include <yaml.h>

#include "platform/yaml/yaml_tree.h"

/* Says why the parser failed on `text`, and where. Returns false. */
bool yaml_mistakes_explain(const yaml_parser_t *parser, const char *file, const char *text,
                           struct error *error);

/* Refuses a scalar that is valid YAML but unlikely to be what its author meant, such as one with an
 * invisible character. */
bool yaml_mistakes_check_scalar(const yaml_event_t *event, struct tree_place place,
                                struct error *error);

#endif
