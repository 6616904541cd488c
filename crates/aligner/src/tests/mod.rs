mod enumeration;
mod parts;
mod training;
