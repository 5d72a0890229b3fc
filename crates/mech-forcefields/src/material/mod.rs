//! The built-in hyperelastic materials. Scenes choose them by `materialName`.

mod arruda_boyce;
mod isochoric;
mod moduli;
mod mooney_rivlin;
mod neo_hookean;
mod ogden;
mod st_venant_kirchhoff;
mod stable_neo_hookean;
#[cfg(test)]
mod tests;
mod veronda_westman;
