/* What the error bounds assume of the C compiler. If it fails, the package runs interpreted. */
#ifndef EXACTGEO_ARITHMETIC_H
#define EXACTGEO_ARITHMETIC_H

#include <float.h>
#include <math.h>

#if defined(__FAST_MATH__) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error "exactgeo's error bounds do not hold under fast-math"
#endif
#if defined(FLT_EVAL_METHOD) && (FLT_EVAL_METHOD == 2 || FLT_EVAL_METHOD < 0)
#error "exactgeo's error bounds need every operation rounded to a double"
#endif

/* A function with this return type returns nothing. Where the toolchain can, it is compiled once
   more with wider vector instructions, and the loader picks the copy that the processor can run. */
#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
#define vectorised __attribute__((target_clones("avx512f", "avx2", "default"), flatten)) void
#else
#define vectorised void
#endif

#endif
