package c

import "fender/lang"

// Fences implements lang.FenceLister.
func (e *editor) Fences() (statement string, forms []lang.FenceForm) {
	for _, o := range []memoryOrder{acquire, release, acqRel, seqCst} {
		forms = append(forms, lang.FenceForm{Name: orderNames[o], Promises: portableFence(o), Orders: e.mapping.fence(o)})
	}
	return "atomic_thread_fence", forms
}
