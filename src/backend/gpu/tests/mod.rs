mod against_cpu;
mod paths;
mod shaders;
mod steppers;
