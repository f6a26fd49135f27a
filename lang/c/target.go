package c

import (
	"slices"
	"strings"

	"fender/internal/front/build"
	"fender/models"
)

// A processor is a family that headers are configured for.
type processor struct {
	target string // as a model names it
	name   string // for people
	triple string // the folder of its headers, in Debian's layout
	macros string // that clang predefines for it, as NAME or NAME=VALUE
}

var processors = []processor{
	{"x86", "x86-64", "x86_64-linux-gnu", `__x86_64__ __x86_64 __amd64__ __amd64 __MMX__ __SSE__ __SSE2__ __SSE_MATH__ __SSE2_MATH__ __FXSR__
		__GCC_ASM_FLAG_OUTPUTS__ __GCC_CONSTRUCTIVE_SIZE=64 __GCC_DESTRUCTIVE_SIZE=64`},
	{"armv8", "AArch64", "aarch64-linux-gnu", `__aarch64__ __AARCH64EL__ __ARM_64BIT_STATE __ARM_ACLE=200 __ARM_ARCH=8 __ARM_ARCH_ISA_A64
		__ARM_ARCH_PROFILE='A' __ARM_FEATURE_CLZ __ARM_FEATURE_DIV __ARM_FEATURE_IDIV __ARM_FEATURE_LDREX=0xF __ARM_FEATURE_UNALIGNED
		__ARM_FP=0xE __ARM_NEON __ARM_PCS_AAPCS64 __GCC_ASM_FLAG_OUTPUTS__ __GCC_HAVE_SYNC_COMPARE_AND_SWAP_16
		__GCC_CONSTRUCTIVE_SIZE=64 __GCC_DESTRUCTIVE_SIZE=64 __WCHAR_UNSIGNED__`},
	{"riscv", "RISC-V", "riscv64-linux-gnu", `__riscv __riscv_xlen=64 __riscv_flen=64 __riscv_atomic __riscv_compressed __riscv_mul __riscv_div
		__riscv_muldiv __riscv_fdiv __riscv_fsqrt __riscv_float_abi_double __riscv_arch_test __riscv_i=2001000 __riscv_m=2000000
		__riscv_a=2001000 __riscv_f=2002000 __riscv_d=2002000 __riscv_c=2000000 __riscv_zicsr=2000000
		__GCC_CONSTRUCTIVE_SIZE=32 __GCC_DESTRUCTIVE_SIZE=32`},
	{"power", "Power", "powerpc64le-linux-gnu", `__powerpc64__ __powerpc__ __POWERPC__ __PPC64__ __PPC__ __ppc__ _ARCH_PPC _ARCH_PPC64
		_ARCH_PWR7 _ARCH_PWR8 _CALL_ELF=2 _LITTLE_ENDIAN __GCC_CONSTRUCTIVE_SIZE=128 __GCC_DESTRUCTIVE_SIZE=128`},
	{"armv7", "32-bit ARM", "arm-linux-gnueabihf", `__arm__ __arm __ARMEL__ __ARM_32BIT_STATE __ARM_ARCH=7 __ARM_ARCH_7A__ __ARM_ARCH_ISA_ARM
		__ARM_ARCH_PROFILE='A' __ARM_EABI__ __ARM_PCS_VFP __ARM_FEATURE_LDREX=0xf __ARM_FEATURE_UNALIGNED __WCHAR_UNSIGNED__`},
}

// processorOf returns the zero processor for a model that is none's, such as sc or rmo.
func processorOf(target string) processor {
	if i := slices.IndexFunc(processors, func(p processor) bool { return p.target == target }); i >= 0 {
		return processors[i]
	}
	return processor{}
}

func (p processor) defines(name string) bool {
	return strings.HasPrefix(name, "__") && strings.Contains(p.macros, name) && slices.Contains(strings.Fields(p.macros), name)
}

// A target is what a file is compiled for.
type target struct {
	processor
	model        *models.Model
	flags        build.Flags
	library      library
	unsignedChar bool
}

// targetOf takes the model's processor. A model with none gets the sysroot's, if there is one, and
// otherwise a model of the language gets x86-64.
func targetOf(model *models.Model, flags build.Flags) target {
	t := target{processor: processorOf(model.Target), model: model, flags: flags}
	if version, ok := strings.CutPrefix(model.Name, "armv8."); ok && version != "0" && flags.Arch == "" {
		t.flags.Arch = model.Name + "-a"
	}
	if t.target == "" && model.Language != "" && flags.Sysroot == "" {
		t.processor = processorOf("x86")
	}
	t.library = findLibrary(flags, t.processor)
	if t.target == "" && flags.Sysroot != "" {
		t.processor = t.library.processor
	}
	t.unsignedChar = t.target != "" && t.target != "x86"
	for _, flag := range flags.Others {
		switch flag {
		case "-funsigned-char", "-fno-signed-char":
			t.unsignedChar = true
		case "-fsigned-char", "-fno-unsigned-char":
			t.unsignedChar = false
		}
	}
	return t
}

// The extensions of x86-64 come in this order, and each level of the architecture ends at one of them.
var (
	x86Extensions = strings.Fields("SSE3 SSSE3 SSE4_1 SSE4_2 POPCNT CRC32 AVX AVX2 BMI BMI2 FMA F16C LZCNT MOVBE AVX512F AVX512BW AVX512CD AVX512DQ AVX512VL")
	x86Levels     = map[string]string{
		"SSE3": "nocona", "SSSE3": "core2 atom bonnell", "AVX": "sandybridge ivybridge corei7-avx core-avx-i",
		"CRC32":    "x86-64-v2 corei7 nehalem westmere silvermont goldmont tremont",
		"MOVBE":    "x86-64-v3 native haswell core-avx2 broadwell skylake alderlake raptorlake znver1 znver2 znver3",
		"AVX512VL": "x86-64-v4 skylake-avx512 cascadelake icelake-client icelake-server tigerlake sapphirerapids znver4 znver5",
	}
)

// extensions lists the macros that -march and -m flags add.
func (t target) extensions() (macros []string) {
	add := func(holds bool, names ...string) {
		if holds {
			macros = append(macros, names...)
		}
	}
	arch := t.flags.Arch
	switch t.target {
	case "x86":
		count := 0
		for last, names := range x86Levels {
			if slices.Contains(strings.Fields(names), arch) {
				count = slices.Index(x86Extensions, last) + 1
			}
		}
		add(count > 0 || slices.Contains(t.flags.Others, "-mcx16"), "__GCC_HAVE_SYNC_COMPARE_AND_SWAP_16")
		for i, name := range x86Extensions {
			isAsked := slices.Contains(t.flags.Others, "-m"+strings.ToLower(strings.ReplaceAll(name, "_", ".")))
			add(isAsked, "__"+name+"__")
			if isAsked && (strings.Contains(name, "SSE") || strings.HasPrefix(name, "AVX")) {
				count = max(count, i+1)
			}
		}
		for _, name := range x86Extensions[:count] {
			macros = append(macros, "__"+name+"__")
		}
	case "armv8":
		since := func(version string) bool { return strings.HasPrefix(arch, "armv") && arch >= version }
		add((since("armv8.1") || strings.Contains(arch, "+lse")) && !strings.Contains(arch, "+nolse"), "__ARM_FEATURE_ATOMICS")
		add(since("armv8.1") || strings.Contains(arch, "+crc"), "__ARM_FEATURE_CRC32")
		add(since("armv8.3") || strings.Contains(arch, "+rcpc"), "__ARM_FEATURE_RCPC")
		add(since("armv9"), "__ARM_ARCH=9")
	case "riscv":
		for _, name := range strings.Split(arch, "_")[1:] {
			add(name != "" && strings.Trim(name, "abcdefghijklmnopqrstuvwxyz") == "", "__riscv_"+name+"=1000000")
		}
	}
	return macros
}
