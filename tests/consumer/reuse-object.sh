#!/bin/sh
# A compiler launcher, given a finished build of xtalk and then the compiler's command. It copies an
# object of the library from that build, unless it is missing there or belongs to the interface.
build=$1
shift
previous=
for word; do
  [ "$previous" = -o ] && object=$word
  previous=$word
done
built=$build/${object#_deps/xtalk-build/}
case $object in
  */xtalk_api.dir/*) ;;
  _deps/xtalk-build/*.o) [ -f "$built" ] && exec cp "$built" "$object" ;;
esac
exec "$@"
