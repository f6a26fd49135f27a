# Lahav, Vafeiadis, Kang, Hur and Dreyer, "Repairing sequential consistency in C/C++11", 2017.
version: 2
name: rc11
description: repaired C11, as in herd7's rc11.cat; a data race is a violation
language: rc11
