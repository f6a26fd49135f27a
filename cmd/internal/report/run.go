package report

import (
	"reflect"

	"fender/internal/job/answer"
	"fender/internal/job/trace"
)

// A Run is a film as the page gets it. Each scene has only what differs from the one before.
type Run struct {
	*answer.Trace
	Calls   []answer.Call `json:"calls,omitempty"`
	Scenes  []sceneChange `json:"scenes"`
	Graph   trace.Graph   `json:"graph"`
	InOrder bool          `json:"inOrder,omitempty"`
}

type sceneChange struct {
	Threads map[int]trace.ThreadScene `json:"threads"`
	Memory  map[int]trace.Binding     `json:"memory"`
}

// NewRun packs a film. It gives nil for nil.
func NewRun(film *trace.Film) *Run {
	if film == nil {
		return nil
	}
	run := &Run{Trace: film.Trace, Calls: film.Calls, Graph: film.Graph, InOrder: film.InOrder}
	var before trace.Scene
	for _, scene := range film.Scenes {
		run.Scenes = append(run.Scenes, sceneChange{changed(before.Threads, scene.Threads), changed(before.Memory, scene.Memory)})
		before = scene
	}
	return run
}

func changed[T any](before, after []T) map[int]T {
	changes := map[int]T{}
	for i, item := range after {
		if i >= len(before) || !reflect.DeepEqual(before[i], item) {
			changes[i] = item
		}
	}
	return changes
}
