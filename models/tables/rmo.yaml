# The SPARC Architecture Manual, version 9, chapter 8 and appendix D. It stands for RLX in
# Kuperstein, Vechev and Yahav, "Automatic inference of memory fences", 2010.
version: 2
name: rmo
description: SPARC relaxed memory order; only dependencies and stores to one address keep order
relaxes: all
forwards: true
