/* `plcvmctl discover` lists the runtimes on the network, and `plcvmctl peer` edits the list of
 * those that were added by hand. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "platform/json/member.h"
#include "tools/client/browse.h"
#include "tools/client/commands.h"
#include "tools/client/peers.h"
#include "tools/client/table.h"

enum {
    USUAL_SECONDS = 2,
    MOST_SECONDS = 60,
};

static bool insert_by_name(json_t *rows, json_t *row)
{
    size_t at = json_array_size(rows);
    while (at > 0 && strcasecmp(json_member_text(json_array_get(rows, at - 1), "name"),
                                json_member_text(row, "name")) > 0)
        at--;
    return json_array_insert_new(rows, at, row) == 0;
}

static bool gather(json_t *rows, json_t *found, json_t *peers)
{
    bool ok = true;
    for (void *at = json_object_iter(found); ok && at; at = json_object_iter_next(found, at))
        ok = insert_by_name(rows, json_incref(json_object_iter_value(at)));
    for (void *at = json_object_iter(peers); ok && at; at = json_object_iter_next(peers, at))
        ok = insert_by_name(rows,
                            json_pack("{s:s, s:s, s:n, s:s, s:n, s:n, s:[]}", "name",
                                      json_object_iter_key(at), "source", "manual", "state", "web",
                                      json_member_text(json_object_iter_value(at), "web"),
                                      "version", "host", "addresses"));
    return ok;
}

static bool print_table(const json_t *rows)
{
    static const char *const headings[] = {"NAME", "STATE", "SOURCE", "HOST", "ADDRESS", "WEB"};
    struct ctl_table table = {.layout = "llllll"};
    ctl_table_add_row(&table, headings);
    for (size_t at = 0; at < json_array_size(rows); at++) {
        const json_t *row = json_array_get(rows, at);
        const char *const cells[] = {
            json_member_text(row, "name"),
            json_member_text(row, "state"),
            json_member_text(row, "source"),
            json_member_text(row, "host"),
            json_string_value(json_array_get(json_object_get(row, "addresses"), 0)),
            json_member_text(row, "web")};
        for (size_t i = 0; i < COUNT_OF(cells); i++)
            ctl_table_add(&table, cells[i] && *cells[i] ? cells[i] : "-");
    }
    return ctl_table_finish(&table);
}

/* `problem` says why the network was not searched, or is NULL. */
static enum ctl_exit print_runtimes(const struct ctl_invocation *invocation, json_t *found,
                                    json_t *peers, const char *problem)
{
    json_t *reply = json_pack("{s:b, s:[], s:s?}", "ok", true, "runtimes", "problem", problem);
    json_t *rows = json_object_get(reply, "runtimes");
    bool ok = rows && gather(rows, found, peers);
    if (ok && invocation->json)
        ctl_print_json(reply);
    else if (ok)
        ok = print_table(rows);
    if (problem)
        fprintf(stderr, "plcvmctl: note: %s\n", problem);
    json_decref(reply);
    return ok ? CTL_EXIT_DONE : ctl_out_of_memory(invocation);
}

enum ctl_exit ctl_discover(const struct ctl_invocation *invocation)
{
    long seconds = USUAL_SECONDS;
    char *end = NULL;
    if (invocation->argument_count > 0)
        seconds = strtol(invocation->arguments[0], &end, 10);
    if ((end && *end) || seconds < 1 || seconds > MOST_SECONDS)
        return ctl_fail(invocation, CTL_EXIT_USAGE, "SECONDS is a whole number from 1 to 60");

    struct error error;
    json_t *document = ctl_peers_load(&error);
    if (!document)
        return ctl_fail(invocation, CTL_EXIT_REFUSED, error.message);
    json_t *peers = json_object_get(document, "peers");
    json_t *found = json_object();
    const bool has_searched = ctl_browse((int)seconds, found, &error);
    const enum ctl_exit status =
        has_searched || json_object_size(peers) > 0
            ? print_runtimes(invocation, found, peers, has_searched ? NULL : error.message)
            : ctl_fail(invocation, CTL_EXIT_UNREACHABLE, error.message);
    json_decref(found);
    json_decref(document);
    return status;
}

enum ctl_exit ctl_peer(const struct ctl_invocation *invocation)
{
    const bool has_url = invocation->argument_count == 3;
    if (strcmp(invocation->arguments[0], has_url ? "add" : "remove") != 0)
        return ctl_fail(invocation, CTL_EXIT_USAGE,
                        "usage: plcvmctl peer add NAME URL, or plcvmctl peer remove NAME");
    const char *name = invocation->arguments[1];
    const char *url = has_url ? invocation->arguments[2] : NULL;
    struct error error;
    if (!ctl_peers_check(name, url, &error))
        return ctl_fail(invocation, CTL_EXIT_USAGE, error.message);
    if (!ctl_peers_change(name, url, &error))
        return ctl_fail(invocation, CTL_EXIT_REFUSED, error.message);
    if (invocation->json)
        puts("{\"ok\": true}");
    return CTL_EXIT_DONE;
}
