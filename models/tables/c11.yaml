# rc11, with the release sequences of C++20: only updates continue one.
version: 2
name: c11
description: what C, C++ and Rust promise on any compiler and processor; a data race is a violation
language: c11
