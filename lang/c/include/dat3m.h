#pragma once
/* A spin loop needs no marks here. */
#define await_while(condition) while (condition)
