# Times HomotopyContinuation.jl for `against-other-solvers`. Each line of input names a file of
# equations, and is answered by a line with CPU seconds, a root count and the setting.
#
# One process takes all the systems, since Julia compiles for over a minute at the first.

using HomotopyContinuation
using Random: Xoshiro, shuffle

const SEED = UInt32(1)
const SAMPLED_PATHS = 100

struct Setting
    start::Symbol
    compile::Bool
end

options(setting::Setting)::NamedTuple = (start_system = setting.start, compile = setting.compile, seed = SEED)

cpu_seconds()::Float64 = ccall(:clock, Clong, ()) / 1e6

# Whole coefficients stay exact, or HC would multiply by 1.0.
expression(number::Real)::Expression = isinteger(number) && abs(number) < 2^31 ? Int(number) : number
expression(name::Symbol)::Expression = name in (:i, :I) ? Expression(im) : Variable(name)
function expression(call::Expr)::Expression
    call.args[1] == :^ && return expression(call.args[2])^call.args[3]
    getfield(Base, call.args[1])(map(expression, call.args[2:end])...)
end

function read_system(file::String)::System
    equations = filter(!isempty, strip.(split(read(file, String), ';')))
    System([expression(Meta.parse(equation)) for equation in equations])
end

"The CPU seconds and the value of `work()`, from a run in which Julia compiled next to nothing."
function warm(work::Function)::Tuple{Float64,Any}
    while true
        start = cpu_seconds()
        run = @timed work()
        run.compile_time <= 0.01 * run.time && return (cpu_seconds() - start, run.value)
    end
end

"Predicts the seconds of a solve from a sample of its paths. The wrong setting can take hours."
function estimate(system::System, setting::Setting)::Float64
    setup, (solver, starts) = warm() do
        solver, starts = solver_startsolutions(system; options(setting)...)
        solver, collect(starts)
    end
    sample = first(shuffle(Xoshiro(SEED), vec(starts)), SAMPLED_PATHS)
    tracking, _ = warm(() -> solve(solver, sample; show_progress = false, threading = false))
    setup + tracking * length(starts) / length(sample)
end

function best_setting(system::System)::Setting
    paths = Dict(:polyhedral => paths_to_track(system), :total_degree => prod(big, degrees(system)))
    starts = [start for (start, count) in paths if count <= 20 * minimum(values(paths))]
    seconds = Dict(setting => estimate(system, setting) for setting in Setting.(starts, false))
    # Compiling is slow, so a start that is far behind gets no second chance.
    contenders = [setting.start for (setting, time) in seconds if time <= 2 * minimum(values(seconds))]
    for setting in Setting.(contenders, true)
        seconds[setting] = estimate(system, setting)
    end
    argmin(seconds)
end

function report(system::System)::String
    setting = best_setting(system)
    run() = warm(() -> solve(system; options(setting)..., show_progress = false, threading = false))
    seconds, result = run()
    if seconds < 1
        seconds = sort([seconds; [first(run()) for _ in 1:4]])[3]
    end
    start = replace(string(setting.start), '_' => ' ')
    compiled = setting.compile ? "compiled" : "not compiled"
    "$(round(seconds; digits = 4)) $(nresults(result)) solutions ($start, $compiled)"
end

for file in eachline(stdin)
    # The progress bars for mixed cells ignore `show_progress`.
    println(redirect_stderr(() -> report(read_system(file)), devnull))
    flush(stdout)
end
