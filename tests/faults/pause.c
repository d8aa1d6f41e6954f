// Preloaded into `merkle`, so that a test chooses the moment at which a rival runs or a kill falls.
//
// A step is a call that opens, locks, syncs, links or removes a file. PAUSE_AT is the number of a step, or the name of a
// function for its first call. Before that step, the process writes 'p' to descriptor 3 and waits for a byte in reply.
// It writes 'w' whenever it is about to wait for another process.

#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

// Their headers would also declare, and rename, the functions that are defined here.
long read(int descriptor, void *bytes, size_t count);
long write(int descriptor, const void *bytes, size_t count);
enum { TEST = 3, SET_LOCK = 6, LOCK_WITHOUT_WAITING = 4 };

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

static void step(const char *name) {
  static int count, has_paused;
  const char *pause_at = getenv("PAUSE_AT");
  if (has_paused || (++count != atoi(pause_at) && strcmp(name, pause_at) != 0)) return;
  has_paused = 1;
  char reply;
  if (write(TEST, "p", 1) != 1 || read(TEST, &reply, 1) != 1) abort();
}

static void about_to_wait(void) {
  if (write(TEST, "w", 1) != 1) abort();
}

int open64(const char *path, int flags, ...) {
  va_list rest;
  va_start(rest, flags);
  int mode = va_arg(rest, int);
  va_end(rest);
  if (strncmp(path, "/proc/", 6) != 0 && strncmp(path, "/sys/", 5) != 0) step("open");
  return REAL(open64)(path, flags, mode);
}

int fcntl64(int descriptor, int command, ...) {
  va_list rest;
  va_start(rest, command);
  void *argument = va_arg(rest, void *);
  va_end(rest);
  if (command == SET_LOCK) step("fcntl");
  return REAL(fcntl64)(descriptor, command, argument);
}

int flock(int descriptor, int operation) {
  step("flock");
  if (!(operation & LOCK_WITHOUT_WAITING)) about_to_wait();
  return REAL(flock)(descriptor, operation);
}

int fsync(int descriptor) {
  step("fsync");
  return REAL(fsync)(descriptor);
}

int unlink(const char *path) {
  step("unlink");
  return REAL(unlink)(path);
}

int linkat(int from_folder, const char *from, int to_folder, const char *to, int flags) {
  step("linkat");
  return REAL(linkat)(from_folder, from, to_folder, to, flags);
}

int nanosleep(const struct timespec *time, struct timespec *left) {
  about_to_wait();
  return REAL(nanosleep)(time, left);
}

int clock_nanosleep(clockid_t clock, int flags, const struct timespec *time, struct timespec *left) {
  about_to_wait();
  return REAL(clock_nanosleep)(clock, flags, time, left);
}
