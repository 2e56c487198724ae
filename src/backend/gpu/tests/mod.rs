mod against_cpu;
mod faults;
mod paths;
mod shaders;
mod steppers;
