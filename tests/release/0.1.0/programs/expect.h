#pragma once

#include <cstdio>
#include <cstdlib>

inline void Expect(bool holds, const char* file, int line) {
  if (holds) return;
  std::fprintf(stderr, "%s:%d: no longer holds\n", file, line);
  std::_Exit(1);
}

#define EXPECT(...) Expect((__VA_ARGS__), __FILE__, __LINE__)
