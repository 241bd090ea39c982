/* What another part of the daemon prepares for one program, such as its I/O plan or native code.
 *
 * An attachment belongs to an application. It is made in service_create_application, away from the
 * scan, where a failure refuses the program; it takes effect in the swap, and ends with the
 * application. Its maker embeds this as the first member. */
#ifndef PLCVM_RUNTIME_ATTACHMENT_H
#define PLCVM_RUNTIME_ATTACHMENT_H

enum attachment_kind {
    ATTACHMENT_IO,
    ATTACHMENT_NATIVE,
    ATTACHMENT_SEQUENCES,
    ATTACHMENT_PROBES,
    ATTACHMENT_DEBUGGER,
    ATTACHMENT_RECORDER, /* after all that change memory when they take over */
    ATTACHMENT_KIND_COUNT
};

/* `previous` is the old program's attachment of the same kind, or NULL. */
struct attachment {
    /* In an online change, on a dispatch thread, with the values carried over and no resource in a
     * round. The rules of the scan path hold. May be NULL. */
    void (*take_over)(struct attachment *attachment, struct attachment *previous);
    /* Then on the runtime's owner, before the old application ends. May be NULL. */
    void (*follow)(struct attachment *attachment, struct attachment *previous);
    /* On the runtime's owner; or, for a program that is refused, on the thread that made it. */
    void (*destroy)(struct attachment *attachment);
};

#endif
