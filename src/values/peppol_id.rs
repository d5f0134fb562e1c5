//! An address on the Peppol network, such as `0204:991-12345-67`: a scheme's code, and an id under that scheme.

/// The numbered codes of the list that EN 16931 allows for electronic addresses (EAS).
const SCHEMES: &str = "\
    0002 0007 0009 0037 0060 0088 0096 0097 0106 0130 0135 0142 0147 0151 0154 0158 0170 0177 0183 0184 0188 0190 \
    0191 0192 0193 0194 0195 0196 0198 0199 0200 0201 0202 0203 0204 0205 0208 0209 0210 0211 0212 0213 0215 0216 \
    0217 0218 0219 0220 0221 0225 0230 0235 0240 0242 0244 0245 0246 0248 9910 9913 9914 9915 9918 9919 9920 9922 \
    9923 9924 9925 9926 9927 9928 9929 9930 9931 9932 9933 9934 9935 9936 9937 9938 9939 9940 9941 9942 9943 9944 \
    9945 9946 9947 9948 9949 9950 9951 9952 9953 9957 9959";

/// Checks an address, and gives it in the form in which it is stored.
pub fn read(text: &str) -> Result<String, String> {
    let text = text.trim().trim_start_matches("iso6523-actorid-upis::");
    match text.split_once(':') {
        Some((scheme, _)) if !SCHEMES.split(' ').any(|known| known == scheme) => {
            Err("what stands before the colon is not the code of one of Peppol's schemes".into())
        }
        Some((_, id))
            if (1..=130).contains(&id.len()) && id.bytes().all(|letter| letter.is_ascii_graphic()) =>
        {
            Ok(text.into())
        }
        _ => Err("give a scheme's four digits, a colon and the id, such as 0204:991-12345-67".into()),
    }
}
