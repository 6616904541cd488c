mod definitions;
mod enumeration;
mod parts;
mod teaching;
mod training;
