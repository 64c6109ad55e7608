use cascade_runtime::prelude::*;

cascade!(pub struct Gluino = 2+1+3);

fn main() {
    println!("{}", Gluino.name());
}
