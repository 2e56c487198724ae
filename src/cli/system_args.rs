//! The system that a command works on, with values for its parameters.

use std::path::PathBuf;

use super::files;
use crate::error::{Error, Result};
use crate::formats::read_value;
use crate::poly::System;

#[derive(clap::Args)]
pub(super) struct SystemArgs {
    /// The system, in the plain, PHCpack or Bertini format; - for standard input
    pub file: PathBuf,
    /// Give a parameter a value, such as a=1/3 or b=2+I
    #[arg(long, value_name = "NAME=VALUE", value_delimiter = ',')]
    set: Vec<String>,
}

impl SystemArgs {
    /// For commands that leave no parameter open.
    pub fn read_with_all_values(&self) -> Result<System> {
        let system = self.read()?;
        let refuse = |name| format!("the parameter {name} has no value; give it one with --set {name}=VALUE");
        system.parameters().first().map(refuse).map_or(Ok(system), |cause| Err(Error::Invalid(cause)))
    }

    pub fn read(&self) -> Result<System> {
        let system = files::system(&self.file)?;
        let mut values = Vec::new();
        for setting in &self.set {
            let refuse = |cause: String| Error::Invalid(format!("--set {setting}: {cause}"));
            let (name, value) = setting
                .split_once('=')
                .ok_or_else(|| refuse("write NAME=VALUE, with a decimal point".into()))?;
            let index = system.parameters().iter().position(|parameter| parameter == name.trim());
            let index =
                index.ok_or_else(|| refuse(format!("the system declares no parameter {}", name.trim())))?;
            if values.iter().any(|(known, _)| *known == index) {
                return Err(refuse("this parameter is set twice".into()));
            }
            values.push((index, read_value(value).map_err(|error| refuse(error.to_string()))?));
        }
        if values.is_empty() { Ok(system) } else { system.with_parameters(&values) }
    }
}
