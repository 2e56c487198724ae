//! The system that a command works on, with values for its parameters.

use std::path::{Path, PathBuf};

use super::files;
use crate::error::{Error, Result};
use crate::formats::{read_system, read_value};
use crate::poly::System;

#[derive(clap::Args)]
pub(super) struct SystemArgs {
    /// The system: equations, another solver's file, or a script; - for standard input
    #[arg(required = true)]
    file: Option<PathBuf>,
    /// Give a parameter a value, such as a=1/3 or b=2+I
    #[arg(long, value_name = "NAME=VALUE", value_delimiter = ',')]
    set: Vec<String>,
}

// For commands whose only file is the system, which may then be given as an argument instead.
#[derive(clap::Args)]
#[command(mut_arg("file", |file| file.required(false).required_unless_present("equations")))]
pub(super) struct EquationArgs {
    #[command(flatten)]
    system: SystemArgs,
    /// The equations themselves, in place of a file. It may be repeated
    #[arg(short, long, value_name = "TEXT", allow_hyphen_values = true, conflicts_with = "file")]
    equations: Vec<String>,
}

impl EquationArgs {
    pub fn files(&self) -> Vec<&Path> {
        self.system.file().into_iter().collect()
    }

    pub fn read(&self) -> Result<System> {
        if self.equations.is_empty() {
            return self.system.read();
        }
        self.system.with_values(read_system(self.equations.join(";\n").as_bytes(), "<-e>")?)
    }

    /// For commands that leave no parameter open.
    pub fn read_with_all_values(&self) -> Result<System> {
        let system = self.read()?;
        let refuse = |name| format!("the parameter {name} has no value; give it one with --set {name}=VALUE");
        system.parameters().first().map(refuse).map_or(Ok(system), |cause| Err(Error::Invalid(cause)))
    }
}

impl SystemArgs {
    pub fn file(&self) -> Option<&Path> {
        self.file.as_deref()
    }

    pub fn read(&self) -> Result<System> {
        self.with_values(files::system(self.file().unwrap_or(Path::new("-")))?)
    }

    fn with_values(&self, system: System) -> Result<System> {
        let mut values = Vec::new();
        for setting in &self.set {
            let refuse = |cause: String| Error::Invalid(format!("--set {setting}: {cause}"));
            let (name, value) = setting
                .split_once('=')
                .ok_or_else(|| refuse("write NAME=VALUE, with a decimal point".into()))?;
            let index = system.parameters().iter().position(|parameter| parameter == name.trim());
            let index = index.ok_or_else(|| {
                refuse(format!(
                    "the system declares no parameter {0}; `parameter {0};` declares it",
                    name.trim()
                ))
            })?;
            if values.iter().any(|(known, _)| *known == index) {
                return Err(refuse("this parameter is set twice".into()));
            }
            values.push((index, read_value(value).map_err(|error| refuse(error.to_string()))?));
        }
        if values.is_empty() { Ok(system) } else { system.with_parameters(&values) }
    }
}
