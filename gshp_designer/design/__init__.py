"""Design questions, each answered by running the solver several times.

| Module | Question |
|---|---|
| `sizing` | How long must the boreholes be? How much load can the borefield carry? It uses the root `search`. |
| `forecast` | What will a long run give? It continues a short one by the line sources of `drift`. |
| `layout` | Where on the property should they stand? It uses `candidates` and the estimate in `interference`. |
| `grid_check` | How much does the answer depend on the grid? |
| `studies` | How does the answer change when inputs vary or are uncertain? |
| `equivalent_scenario` | Which fixed temperature extracts the same heat as this fixed power, and the other way round? |

`continuation` and `response_test` derive new inputs from a finished run and from a thermal response test.

All that runs the solver is a generator. It yields its progress, usually as `trials.Progress`, and returns its answer.
So the caller shows the progress, and stops the work by closing the generator. `parallel` runs several such at once.
"""
