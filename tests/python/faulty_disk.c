/* For LD_PRELOAD: makes a local disk behave as the words in $FAULTS say, and notes each allocation,
   sync and rename in the file $CALLS. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))
#define ALSO(name, other) __typeof__(other) other __attribute__((alias(#name)))

static int has(const char* fault) { return strstr(getenv("FAULTS"), fault) != NULL; }

static int fail(int error) {
  errno = error;
  return -1;
}

static void note(const char* call, const char* path) {
  FILE* calls = fopen(getenv("CALLS"), "a");
  fprintf(calls, "%s %s\n", call, path);
  fclose(calls);
}

static void note_open_file(const char* call, int descriptor) {
  char link[64];
  char path[PATH_MAX] = "";
  snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
  note(call, readlink(link, path, sizeof path - 1) > 0 ? path : "?");
}

static ino_t inode(int descriptor) {
  struct stat status;
  return fstat(descriptor, &status) == 0 ? status.st_ino : 0;
}

/* The last lock that each descriptor took. */
enum { kDescriptors = 256 };
static struct {
  ino_t file;
  off_t first, last;
} locks[kDescriptors];

int fcntl(int descriptor, int command, ...) {
  va_list rest;
  va_start(rest, command);
  struct flock* lock = va_arg(rest, struct flock*);
  va_end(rest);
  if ((command == F_OFD_SETLK || command == F_SETLK) && descriptor < kDescriptors) {
    if (has("no_locks")) {
      return fail(ENOLCK);
    }
    note_open_file("lock", descriptor);
    locks[descriptor].file = inode(descriptor);
    locks[descriptor].first = lock->l_start;
    locks[descriptor].last = lock->l_len == 0 ? LONG_MAX : lock->l_start + (lock->l_len - 1);
  }
  return REAL(fcntl)(descriptor, command, lock);
}
ALSO(fcntl, fcntl64);

/* On an SMB share, locked bytes are closed to every other descriptor. */
static int barred(int descriptor, off_t offset, size_t count) {
  for (int holder = 0; has("smb") && holder < kDescriptors; ++holder) {
    if (holder != descriptor && locks[holder].file != 0 && locks[holder].file == inode(holder) &&
        locks[holder].file == inode(descriptor) && offset <= locks[holder].last &&
        offset + (off_t)count > locks[holder].first) {
      return 1;
    }
  }
  return 0;
}

ssize_t pread(int descriptor, void* bytes, size_t count, off_t offset) {
  return barred(descriptor, offset, count) ? fail(EACCES)
                                           : REAL(pread)(descriptor, bytes, count, offset);
}
ALSO(pread, pread64);

ssize_t pwrite(int descriptor, const void* bytes, size_t count, off_t offset) {
  if (has("over_quota") && offset + count > 4096) {
    return fail(EDQUOT);
  }
  return barred(descriptor, offset, count) ? fail(EACCES)
                                           : REAL(pwrite)(descriptor, bytes, count, offset);
}
ALSO(pwrite, pwrite64);

int fallocate(int descriptor, int mode, off_t offset, off_t length) {
  note_open_file("fallocate", descriptor);
  return has("no_fallocate") ? fail(EOPNOTSUPP)
         : has("full")       ? fail(ENOSPC)
                             : REAL(fallocate)(descriptor, mode, offset, length);
}
ALSO(fallocate, fallocate64);

int posix_fallocate(int descriptor, off_t offset, off_t length) {
  note_open_file("posix_fallocate", descriptor);
  return REAL(posix_fallocate)(descriptor, offset, length);
}
ALSO(posix_fallocate, posix_fallocate64);

int fsync(int descriptor) {
  note_open_file("sync", descriptor);
  return has("sync_fails") ? fail(EIO) : REAL(fsync)(descriptor);
}
ALSO(fsync, fdatasync);

int rename(const char* from, const char* to) {
  note("rename", from);
  return REAL(rename)(from, to);
}

/* As on two machines that share a folder. */
pid_t getpid(void) { return has("same_pid") ? 7 : REAL(getpid)(); }
