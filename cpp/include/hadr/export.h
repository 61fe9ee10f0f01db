/* The library hides every symbol that HADR_API does not mark. */
#pragma once

#if defined(_WIN32) && defined(HADR_BUILDING)
#define HADR_API __declspec(dllexport)
#elif defined(_WIN32)
#define HADR_API __declspec(dllimport)
#else
#define HADR_API __attribute__((visibility("default")))
#endif
