// A QEMU plugin that counts the instructions of the emulated program, in all
// its threads, and prints the count when it ends.
//
// Debian ships no qemu-plugin.h, so the few functions needed are declared here,
// as in version 1 of the interface (QEMU 6 to 8).

#include <inttypes.h>
#include <stdatomic.h>
#include <stdio.h>

struct block;

void qemu_plugin_register_vcpu_tb_trans_cb(uint64_t id, void (*)(uint64_t id, struct block *));
void qemu_plugin_register_vcpu_tb_exec_cb(struct block *, void (*)(unsigned cpu, void *), int flags, void *data);
void qemu_plugin_register_atexit_cb(uint64_t id, void (*)(uint64_t id, void *), void *data);
size_t qemu_plugin_tb_n_insns(const struct block *);

int qemu_plugin_version = 1;

static _Atomic uint64_t total;

static void executed(unsigned cpu, void *instructions) { total += (uintptr_t)instructions; }

static void translated(uint64_t id, struct block *block) {
	qemu_plugin_register_vcpu_tb_exec_cb(block, executed, 0, (void *)qemu_plugin_tb_n_insns(block));
}

static void ended(uint64_t id, void *data) { fprintf(stderr, "instructions %" PRIu64 "\n", total); }

int qemu_plugin_install(uint64_t id, const void *info, int argc, char **argv) {
	qemu_plugin_register_vcpu_tb_trans_cb(id, translated);
	qemu_plugin_register_atexit_cb(id, ended, NULL);
	return 0;
}
